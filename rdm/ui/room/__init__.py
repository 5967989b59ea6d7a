"""What a meeting's phones and projector show: light pages that follow the chair by a WebSocket."""
