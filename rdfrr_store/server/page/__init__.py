"""What the web page asks of the server. These requests are no public interface."""
