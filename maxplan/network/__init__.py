"""What a user writes: the schema, durations, reading with positions, and writing."""
