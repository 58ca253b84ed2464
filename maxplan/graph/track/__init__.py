"""The constraints that follow from declared sections and platforms, and the conflicts that break them."""
