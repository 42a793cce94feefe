let pressure = 1;
print(presure);
