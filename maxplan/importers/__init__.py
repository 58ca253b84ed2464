"""Foreign formats to a network, through one common form: trips with planned times."""
