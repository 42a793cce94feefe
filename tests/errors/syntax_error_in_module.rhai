import "with/broken" as broken;
