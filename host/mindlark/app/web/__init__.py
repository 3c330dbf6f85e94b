"""HTTP, the WebSocket, background jobs and who may connect. Start at server.py."""
