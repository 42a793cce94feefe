import "hen" as hen;
