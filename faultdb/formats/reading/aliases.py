"""The headings under which files hold each field."""

import re

from faultdb.domain import fields
from faultdb.formats.reading.units import COMPONENTS


def _pairs(stems: str, words: str) -> str:
    """Each stem with each word, in both orders."""
    return " ".join(f"{stem}_{word} {word}_{stem}" for stem in stems.split() for word in words.split())


def _rates(words: str) -> str:
    """The headings of a rate of each of these kinds of slip."""
    kinds = words.split()
    forms = (
        "{}_rate",
        "{}_slip_rate",
        "slip_rate_{}",
        "{}_sr",
        "sr_{}",
        "rate_{}",
        "{}_velocity",
        "{}_slip!",
        "{}!",
    )
    return " ".join(form.format(kind) for form in forms for kind in kinds)


LON_WORDS, LAT_WORDS = "lon long lng longitude x easting", "lat latitude y northing"
_START, _END = "1 a start begin from", "2 b end to"
_SLIP = "slip_rate net_slip_rate slip sr rate"
_LEAST, _MOST = "min low lower minimum lower_bound", "max high upper maximum upper_bound"
# Each field's usual headings, best first. One that ends in ? is taken only if its values fit the field,
# and one that ends in ! only if it names its unit.
ALIASES = {
    "slug": "",
    "id": "fault_id section_id sec_id source_id catalog_id ogc_fid mssm_id idfs idsource number objectid fid",
    "name": "fault_name section_name sec_name segment_name source_name flt_name fault section fz_name",
    "trace": "wkt wkt_geom geometry? geom? the_geom fault_trace shape? coordinates? linestring",
    "dip": "dip_deg average_dip ave_dip avg_dip dip_best dip_pref dip_int dip_angle",
    "dip_min": _pairs("dip", _LEAST),
    "dip_max": _pairs("dip", _MOST),
    "dip_azimuth": "dip_dir dip_direction dip_az dip_azi dip_azim dip_dirn dip_quadrant dip_quad dip_side",
    "strike": "average_strike?",
    "rake": "average_rake ave_rake avg_rake rake_best rake_pref rake_angle geo_rake",
    "rake_min": _pairs("rake", _LEAST),
    "rake_max": _pairs("rake", _MOST),
    "upper_depth": "up_depth upper_seis_depth upper_seismo_depth upper_seismogenic_depth upper_sm_depth "
    "ave_upper_depth top_depth depth_top depth_to_top depth_upper upper_dep up_dep upd_dth usd ztor ztop "
    "rupture_top depth_from depth_shallow seismogenic_depth_top top? upper! "
    "min_depth depth_min minimum_depth",
    "lower_depth": "low_depth lower_seis_depth lower_seismo_depth lower_seismogenic_depth lower_sm_depth "
    "ave_lower_depth bottom_depth base_depth depth_bottom depth_to_bottom depth_lower lower_dep low_dep "
    "depth_best depth_pref depth_d90 d90 depth_dfc seismogenic_depth locking_depth lsd zbot zbor "
    "rupture_bottom depth_deep depth_to depth_base seismogenic_depth_bottom bottom? lower! base! "
    "max_depth depth_max maximum_depth",
    "width": "down_dip_width ddw",
    "slip_rate": "net_slip_rate ave_long_term_slip_rate long_term_slip_rate sr_best sr_pref pref_rate "
    "geologic_slip_rate geo_slip_rate sramean net_slip sr? slip! rate!",
    "slip_rate_min": _pairs(_SLIP, _LEAST),
    "slip_rate_max": _pairs(_SLIP, _MOST),
    "slip_rate_error": "slip_rate_err s_rate_err sr_err slip_err slip_rate_uncertainty slip_rate_unc "
    "slip_rate_std_dev slip_rate_st_dev slip_rate_std slip_rate_sd slip_rate_sigma",
    "rate_type": "slip_rate_type",
    "strike_slip_rate": "lateral_slip_rate lateral_rate ss_rate " + _rates("strike_slip lateral"),
    "dip_slip_rate": "ds_rate " + _rates("dip_slip"),
    "vertical_slip_rate": "vert_slip_rate throw_rate vertical_rate vert_rate "
    + _rates("vertical vert throw"),
    "shortening_rate": "heave_rate " + _rates("shortening contraction convergence compression heave"),
    "horizontal_slip_rate": _rates("horizontal horiz hor"),
    "dextral_rate": _rates(
        "dextral right_lateral right_lat rl rlss dex dextral_strike_slip right_lateral_strike_slip"
    ),
    "sinistral_rate": _rates(
        "sinistral left_lateral left_lat ll llss sinistral_strike_slip left_lateral_strike_slip"
    ),
    "reverse_rate": _rates("reverse thrust"),
    "normal_rate": _rates("normal"),
    "extension_rate": _rates("extension extensional ext opening"),
    "slip_rate_rank": "slip_rank rank?",
    "aseismicity": "aseismic_slip_factor aseismicity_factor aseismic aseis",
    "coupling": "coupling_coeff coupling_coefficient",
    "fault_class": "class?",
    "style": "slip_type slip_sense sense_dom dom_sense sense sense_of_slip sense_of_movement kinematics "
    "mechanism faulting_style style_of_faulting movement? motion? fault_type? type?",
    "second_sense": "sense_sec sub_sense",
    "stated_length": "length?",
    "zone": "zone_polygon",
    "magnitude": "mag mw mmax mw_max max_mag max_magnitude mag_int",
    "recurrence": "recurrence_interval ri_int ri? return_period",
    "notes": "note comments comment remarks",
    "extra": "",
    "lon1": _pairs(LON_WORDS, _START),
    "lat1": _pairs(LAT_WORDS, _START),
    "lon2": _pairs(LON_WORDS, _END),
    "lat2": _pairs(LAT_WORDS, _END),
}
ALIASES |= {name: "" for name in fields.FIELDS if name not in ALIASES}  # known by their own names alone
# Words that may stand before or after any of those, as in `Fault dip` or `Slip rate (preferred)`.
_BEST = "preferred pref prf best mean average avg ave mostlikely recommended"
BEFORE, AFTER = (
    f"{_BEST} fault flt section ns".split(),
    f"{_BEST} angle value projected estimate central median".split(),
)
QUALIFIED = 100  # added to the rank for each such word
# These say how rows belong together, or what unit a row is in. The modules that use them look for them.
APART = {
    "lon": LON_WORDS + " x_coord point_x utm_e east",
    "lat": LAT_WORDS + " y_coord point_y utm_n north",
    "vertex": "vertex_index vertex vertex_id vertex_no vertex_number vertex_order point_order "
    "point_id point_no point_number point_index point pt node node_id sequence seq order "
    "vertex_num vertex_idx point_num point_order pt_id pt_no pt_num node_no node_number seq_no seq_num",
    "part": "vertex_part part part_id part_no strand strand_id segment segment_id segment_no seg_id "
    "orig_fid shape_id line_id trace_id",
    "parent": "parent_id parent_section_id parent_sect_id parent_sec_id parent_fault_id parent_index "
    "parent_fid parent_no parent_number parent_idx par_id parent_sect parent",
    "parent_name": "parent_name parent_section_name parent_sect_name parent_fault_name parent_section "
    "parent_fault",
    "subsection": "subsection subsection_id subsection_index subsection_no subsection_number subsec",
    "slip_rate_unit": "",
    "depth_unit": "",
}
AXIS_QUALIFIERS = re.compile(
    r"^(?:vertex|point|trace)(?=l[oa])|(?:wgs84|decimal|deg(?:rees)?|dd)+$|(?<=ing)m$|(?<=de)[en]$"
)
FIELDS = (*ALIASES, *APART)
SLIP_BOUNDS = ("slip_rate_min", "slip_rate_max", "slip_rate_error")
# These only help to find a section's fields, so their cells are kept with it too.
AIDS = (
    *("id", "width", "strike", "dip_min", "dip_max", "rake_min", "rake_max", "slip_rate_error", "rate_type"),
    *COMPONENTS,
)
# Other people use these of our own names for other things.
DOUBTFUL = ("zone", "extra", "fault_class", "width", "strike")
