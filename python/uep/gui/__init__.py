"""Qt widgets. Nothing else imports Qt."""
