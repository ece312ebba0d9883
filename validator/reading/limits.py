"""The most that is read. Each is far above real use, and docs/files.md lists them."""

MEBIBYTE = 1 << 20

LARGEST_CONSTRAINT_FILE = 64 * MEBIBYTE
LARGEST_UNPACKED = 4096 * MEBIBYTE
LARGEST_EXPANSION = 64 * MEBIBYTE
LONGEST_ENTITY = 10_000
LONGEST_LIST = 100_000
LONGEST_QUERY = 100_000
# Of one axiom or shape: its depth, and its parts.
DEEPEST = 50
LARGEST = 20_000
# Of brackets or elements in a file, where the parser would otherwise run out of stack.
DEEPEST_IN_A_FILE = 200
