package main

import (
	"go/build"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestItPrintsWhatTheReadmeShows(t *testing.T) {
	var out strings.Builder
	if err := run(t.Context(), &out); err != nil {
		t.Fatal(err)
	}
	readme, err := os.ReadFile("README.md")
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(string(readme), "```text\n"+out.String()+"```") {
		t.Errorf("it printed:\n%s", &out)
	}
}

func TestItCanBeCopiedOutOfTheModule(t *testing.T) {
	example, err := build.ImportDir(".", 0)
	if err != nil || len(example.Imports) == 0 {
		t.Fatalf("found no imports: %v", err)
	}
	if i := slices.IndexFunc(example.Imports, func(path string) bool { return strings.Contains(path, "/internal/") }); i >= 0 {
		t.Errorf("%s is not public", example.Imports[i])
	}
}
