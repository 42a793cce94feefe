anulus();
