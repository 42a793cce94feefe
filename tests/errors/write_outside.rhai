write_json("../escape.json", 1);
