print(I < 1);
