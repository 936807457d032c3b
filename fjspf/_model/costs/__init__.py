"""What a schedule is judged by."""
