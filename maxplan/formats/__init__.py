"""A folder for each format, with its detection, options, reader and writer."""
