"""The most that is read. Each is far above real use, and docs/files.md lists them."""

MEBIBYTE = 1 << 20

LARGEST_CONSTRAINT_FILE = 64 * MEBIBYTE
MOST_STATEMENTS = 2_000_000
LARGEST_UNPACKED = 16_384 * MEBIBYTE
# What unpacking or entities add may pass this only while the whole is within this many times the file.
FREE_GROWTH, MOST_GROWTH = 64 * MEBIBYTE, 200
LONGEST_ENTITY = 10_000
LONGEST_LIST = 100_000
LONGEST_QUERY = 100_000
# Of one axiom or shape: its depth, and its parts.
DEEPEST = 50
LARGEST = 20_000
# Of brackets or elements, in the syntaxes whose parsers would otherwise run out of stack.
DEEPEST_IN_A_FILE = 200
