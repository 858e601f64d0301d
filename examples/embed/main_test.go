package main

func Example() {
	main()
	// Output:
	// a – b: 1.0
	// a – c: 0.0
	// b – c: 1.0
}
