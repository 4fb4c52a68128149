# djLint uses max_line_length only when it reformats, so this rule holds the limit when it lints.
- rule:
    name: L120
    message: A line is over 120 characters. Break it where white space does not change the page.
    flags: re.M
    patterns:
      - ^[^\n]{121,}
