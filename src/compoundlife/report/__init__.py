"""What a reader sees: tables, figures, pages and sentences, and the formats they are written in."""
