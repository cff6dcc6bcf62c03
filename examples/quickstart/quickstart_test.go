package main

import (
	"os"
	"strings"
	"testing"
)

func Example() {
	main()
	// Output:
	// true <nil>
	// false <nil>
}

func TestTheReadmeShowsThisWholeProgram(t *testing.T) {
	read := func(path string) string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	if !strings.Contains(read("../../README.md"), "```go\n"+read("main.go")+"```") {
		t.Error("no block of the README equals main.go")
	}
}
