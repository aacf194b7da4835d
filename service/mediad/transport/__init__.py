"""How messages reach the dispatcher: the Unix socket, HTTP and WebSocket, and who may use them."""
