import uuid

import pytest


@pytest.fixture
def virtual():
    """Device arguments for the virtual radio, on an air that no other test uses."""
    return f"driver=virtual,air=test-{uuid.uuid4().hex}"
