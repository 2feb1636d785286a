"""Limits on what a model may ask for, far above real use. docs/language/errors.md lists them."""

FILE_BYTES = 5_000_000  # a model file and all that it includes
TOKENS = 500_000  # in one file
FILES = 200
INCLUDE_DEPTH = 20
BRACKET_DEPTH = 30
EXPRESSION_DEPTH = 100  # brackets and `let` names together
LIST_VALUES = 100_000
LIST_DEPTH = 4
LIST_OPERATIONS = 500_000  # values computed by arithmetic on lists, in the whole model
SERIES_TERMS = 200
RULE_TERMS = 5_000
NAME_LENGTH = 200
TEXT_LENGTH = 5_000  # of text that is joined with `+`
ERRORS = 100
ERRORS_OF_A_LINE = 5  # the rows for which one mistake in a `for` is reported
LOOP_LINES = 500_000  # rows read and lines made by every `for`

BLOCKS = 20_000
SERVICES = 20
CONTINGENCIES = 500
TIERS = 50
QUANTILES = 200
FORECAST_ORDER = 48
HORIZON_STEPS = 20_000
SIMULATION_STEPS = 2_000_000
MEMORY_STEPS = 100_000  # the longest of a generator's times
PROBLEM_SIZE = 2_000_000  # nodes × (plant + `provides` lines + contingencies + tiers)
STUDY_RUNS = 2_000  # cases × varied values × periods, over all the studies of a file
