"""From a network to the forms that others read."""
