package main

func Example() {
	main()
	// Output: mean 0.6, sd 1.3; the truth is 0.577 and 1.283
}
