"""LinTim's periodic event-activity networks, in its own layout and in TimPassLib's."""
