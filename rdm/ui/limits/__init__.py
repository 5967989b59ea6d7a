"""The Catch limits and Management strategies pages."""
