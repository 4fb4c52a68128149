"""The LaTeX of a bibliography as plain text, and plain text as LaTeX."""

import re
import unicodedata

from pylatexenc import latex2text, latexwalker
from pylatexenc.latexwalker import LatexMacroNode
from pylatexenc.macrospec import MacroSpec

ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "%&$#_"}
    | {"\\": r"\textbackslash{}", "{": r"\textbraceleft{}", "}": r"\textbraceright{}"}
    | {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
)
# Those of them that pylatexenc reads otherwise.
UNESCAPES = {r"\textbraceleft": r"\{", r"\textbraceright": r"\}", r"\textasciicircum": "^"}
# As in prose, the dollars of "$5 to $10" enclose no formula.
FORMULA = re.compile(r"(?<!\\)\$(?:\\.|[^$\\])+(?!(?<=\s)\$\d)\$|\\\(.+?\\\)")
SCRIPT = re.compile(r"(?<!\\)([_^])\s*(\{(?:[^{}]|\{[^{}]*\})*\}|\\[a-zA-Z]+(?:\{[^{}]*\})?|[^\s\\{}$])")
SCRIPT_MACROS = {"^": "textsuperscript", "_": "textsubscript"}
SCRIPT_CHARACTERS = {
    "^": dict(zip("0123456789+-−=()∘°", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾°°", strict=True)),
    "_": dict(zip("0123456789+-−=()", "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎", strict=True)),
}


def _script(node: LatexMacroNode, l2tobj: latex2text.LatexNodes2Text) -> str:
    """Raised or lowered where Unicode can, as in ¹⁰Be, and otherwise marked, as in M_w."""
    mark = "^" if node.macroname == SCRIPT_MACROS["^"] else "_"
    text = l2tobj.nodelist_to_text(node.nodeargd.argnlist if node.nodeargd else [])
    characters = SCRIPT_CHARACTERS[mark]
    return "".join(map(characters.__getitem__, text)) if set(text) <= characters.keys() else mark + text


_PARSING, _WRITING = latexwalker.get_default_latex_context_db(), latex2text.get_default_latex_context_db()
_PARSING.add_context_category("scripts", [MacroSpec(m, "{") for m in SCRIPT_MACROS.values()], prepend=True)
_WRITING.add_context_category(
    "scripts", [latex2text.MacroTextSpec(m, _script) for m in SCRIPT_MACROS.values()], prepend=True
)
_READER = latex2text.LatexNodes2Text(_WRITING)


def has_mathematics(latex: str) -> bool:
    return bool(FORMULA.search(latex) or re.search(r"\\(ensuremath|textsu(per|b)script)\b", latex))


def _with_script_macros(formula: re.Match[str]) -> str:
    """The spaces after a symbol are kept too, which pylatexenc would drop: M ≥ 7."""
    spaced = re.sub(r"(?<=\s)(\\[a-zA-Z]+)(?=\s+[^{\s])", r"\1{}", formula[0])
    return SCRIPT.sub(lambda script: f"\\{SCRIPT_MACROS[script[1]]}{{{script[2]}}}", spaced)


def as_plain(given: str) -> str:
    """What cannot be read as LaTeX is kept as it was written."""
    # People leave % and & unescaped, and LaTeX would drop them with whatever follows.
    latex = re.sub(r"(?<!\\)([%&#])", r"\\\1", given)
    if not FORMULA.search(latex):
        latex = re.sub(r"(?<!\\)\$", r"\\$", latex)
    latex = FORMULA.sub(_with_script_macros, latex)
    for macro, character in UNESCAPES.items():
        latex = latex.replace(macro, character)
    try:
        text = _READER.latex_to_text(latex, latex_context=_PARSING)
    except (LookupError, TypeError, AttributeError, RecursionError):  # as for a macro that lacks its argument
        text = given
    return unicodedata.normalize("NFC", " ".join(text.split()))


def as_latex(plain: str) -> str:
    # An empty group keeps -- and '' from turning into a dash and a quotation mark.
    return re.sub(r"([-'`!?])(?=[-'`])", r"\1{}", plain.translate(ESCAPES))
