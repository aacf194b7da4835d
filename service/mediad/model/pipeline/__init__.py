"""What is asked and answered about whole pipelines."""
