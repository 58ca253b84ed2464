"""What a source does not say: vehicles, headways, transfers, minimum times and the period."""
