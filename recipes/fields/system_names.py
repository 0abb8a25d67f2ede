"""The names under which the main systems stand in the results."""

NO_TEXT = "no text"
WITH_TEXT = "with the text"
PEER = "peer"
PEER_WITH_HOTWORDS = "peer with hotwords"
