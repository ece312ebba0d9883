"""The most that is read. Each is far above real use, and docs/files.md lists them."""

MEBIBYTE = 1 << 20

LARGEST_CONSTRAINT_FILE = 64 * MEBIBYTE
LARGEST_CHANGE = 64 * MEBIBYTE
MOST_STATEMENTS = 2_000_000
LARGEST_UNPACKED = 16_384 * MEBIBYTE
# Unpacking may grow a file to FREE_GROWTH plus MOST_GROWTH times its size. XML entities get less.
FREE_GROWTH, MOST_GROWTH = 64 * MEBIBYTE, 200
LONGEST_ENTITY = 10_000
LONGEST_LIST = 100_000
LONGEST_QUERY = 100_000
# The greatest depth of one axiom or shape, and the most parts.
DEEPEST = 50
LARGEST = 20_000
# The deepest nesting of brackets or elements, where a parser would otherwise run out of stack.
DEEPEST_IN_A_FILE = 200
# In bytes. It is the parser's own, for every syntax but XML.
LONGEST_TERM = 16 * MEBIBYTE
