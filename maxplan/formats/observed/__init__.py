"""Records of when trains really ran."""
