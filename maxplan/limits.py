"""The sizes beyond which input is refused. docs/format.md lists them."""

# Files
YAML_BYTES = 128 * 2**20
CSV_BYTES = 256 * 2**20
PESP_BYTES = 16 * 2**20
JSON_BYTES = 64 * 2**20
UNPACKED_BYTES = 4 * 2**30  # the GTFS tables that are read, together
INNER_ARCHIVES = 50  # zip archives inside a feed's
INNER_BYTES = 512 * 2**20  # of those archives, together
WORKBOOK_BYTES = 256 * 2**20  # unpacked
SHEET_CELLS = 20_000_000  # of one file
LINE_CHARACTERS = 2**20  # one line of a CSV file
NESTING = 20  # lists and mappings within each other
YAML_VALUES = 20_000_000  # with every alias counted at its full size
ROWS = 5_000_000
RECORDS = 10_000_000  # rows of observed stops, in all files

# Timetables
EVENTS = 4_000_000
TRAINS = 1_000_000  # also `skip`
PLATFORMS = 1_000
PASSAGES = 5_000_000  # of a train over a section
MILLISECONDS = 10**15

# Studies
STUDY_ROWS = 10_000  # of each table
STUDY_TRANSFERS = 200_000  # pairs of trains that its transfers stand for
STUDY_FILES = 1_000  # of its source
STUDY_DEPTH = 10  # studies, each the source of the next

# Analyses
PERIODS = 1_000_000
CELLS = 10_000_000  # periods x events in one timetable
LATE_CELLS = 1_000_000  # rows of one delay simulation
RANDOM_CELLS = 10**11  # runs x periods x events of one punctuality study
HITS = 50_000_000  # trains made late, over all the trials of one search for hotspots
DENSE_STATES = 2_000  # rows of a max-plus matrix
TRANSIENT_STATES = 200  # rows of a matrix whose transient is sought
TRANSIENT = 2**20  # the longest transient

# A network whose timetable is made afresh
DESIGN_EVENTS = 20_000
DESIGN_LINKS = 200_000  # transfers and constraints
DESIGN_PAIRS = 150_000  # pairs of trains at one place
