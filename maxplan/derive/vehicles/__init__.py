"""Which trip each vehicle runs next: from the source's claims, and by matching the ends that they leave."""
