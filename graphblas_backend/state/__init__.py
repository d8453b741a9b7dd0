"""What nodes keep. Nothing here sends a message."""
