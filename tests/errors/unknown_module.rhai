import "std/range" as ranges;
