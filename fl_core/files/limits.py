"""Limits on what is read. They are well above real use, and checked before the work that they bound."""

MAX_FILE_BYTES = 20 * 2**20
MAX_UNPACKED_BYTES = 100 * 2**20
MAX_CELLS = 1_200_000
MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_TABLES = 1_000
MAX_FLOWS = 500_000
MAX_NESTING = 30
MAX_JSON_TOKENS = 5_000_000
