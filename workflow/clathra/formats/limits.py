"""How large an input may be. Each limit is far above a real survey, and is checked before the
memory is taken, so that a damaged or hostile file is refused at once."""

TEXT_BYTES = 250_000_000
LINE_CHARACTERS = 1_000_000
TABLE_CELLS = 20_000_000
TABLE_COLUMNS = 20_000
WORKBOOK_UNPACKED_BYTES = 500_000_000
WORKBOOK_PARTS = 2_000
MERGED_LOG_ROWS = 5_000_000
YAML_BYTES = 5_000_000
YAML_VALUES = 1_000_000
YAML_DEPTH = 40
TRACE_SAMPLES = 1_000_000
SECTION_SAMPLES = 1_000_000_000
