"""From a file to rows of text under their headings, as a person sees them."""
