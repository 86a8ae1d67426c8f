import subprocess


def call(*command, **options):
    """Run a program that must succeed, and return what it printed."""
    command = [str(word) for word in command]
    finished = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout
