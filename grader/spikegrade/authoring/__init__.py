"""An instructor's tools: starting, verifying, demonstrating and publishing an assignment."""
