# What resolve-localhost.js does for Node. Python imports a module of this name as it starts.
import socket

_getaddrinfo = socket.getaddrinfo


def _with_localhost(host, *args, **kwargs):
    is_local = isinstance(host, str) and host.endswith(".localhost")
    return _getaddrinfo("127.0.0.1" if is_local else host, *args, **kwargs)


socket.getaddrinfo = _with_localhost
