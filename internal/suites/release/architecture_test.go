package release

import (
	"maps"
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const ourModule = "github.com/sekisho-go/sekisho"

// ourImports returns the module's own imports of each package, by its folder. The root is ".".
func ourImports(t *testing.T) map[string][]string {
	t.Helper()
	list := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")
	list.Dir = root
	output, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	imports := map[string][]string{}
	for line := range strings.Lines(string(output)) {
		var folders []string
		for name := range strings.FieldsSeq(line) {
			if rest, ours := strings.CutPrefix(name, ourModule); ours {
				folders = append(folders, path.Clean("."+rest))
			}
		}
		imports[folders[0]] = folders[1:]
	}
	return imports
}

// layerOf returns the folder that stands for a package in the page's table, or "" for one that serves only tests.
func layerOf(folder string) string {
	parts := strings.Split(folder, "/")
	switch {
	case parts[0] != "internal":
		return parts[0]
	case parts[1] == "suites" || parts[1] == "testdb":
		return ""
	}
	return path.Join(parts[:2]...)
}

// nearest returns the layers that one imports, but for those that it also reaches through another.
func nearest(graph map[string]map[string]bool, layer string) []string {
	further := map[string]bool{}
	var walk func(string)
	walk = func(from string) {
		for to := range graph[from] {
			if !further[to] {
				further[to] = true
				walk(to)
			}
		}
	}
	for next := range graph[layer] {
		walk(next)
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(graph[layer])), func(to string) bool { return further[to] })
}

func TestTheArchitecturePageHasTheRealImportGraph(t *testing.T) {
	page, err := os.ReadFile(root + "/docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	drawn, jobs := map[string][]string{}, map[string]string{}
	for _, row := range regexp.MustCompile("(?m)^\\| `([^`]+)` \\|([^|]*)\\|([^|]*)\\|$").FindAllStringSubmatch(string(page), -1) {
		drawn[row[1]], jobs[row[1]] = slices.Sorted(strings.FieldsSeq(strings.NewReplacer("`", "", ",", "").Replace(row[2]))), row[3]
	}
	graph := map[string]map[string]bool{}
	for folder, imports := range ourImports(t) {
		layer := layerOf(folder)
		if layer == "" || strings.HasSuffix(folder, "test") && folder != layer {
			continue
		}
		if folder != layer && layer != "examples" && !strings.Contains(jobs[layer], "`"+path.Base(folder)+"`") {
			t.Errorf("the row of %s does not name %s", layer, folder)
		}
		if graph[layer] == nil {
			graph[layer] = map[string]bool{}
		}
		for _, imported := range imports {
			if to := layerOf(imported); to != layer {
				graph[layer][to] = true
			}
		}
	}
	for layer := range graph {
		if got, ok := drawn[layer]; !ok || !slices.Equal(got, nearest(graph, layer)) {
			t.Errorf("the page has %s import %q, and the code %q", layer, got, nearest(graph, layer))
		}
	}
	if len(drawn) != len(graph) {
		t.Errorf("the page has %d layers, and the code %d", len(drawn), len(graph))
	}
}
