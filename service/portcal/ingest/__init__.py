"""From files as their publishers and users save them to rows of the `input` schema."""
