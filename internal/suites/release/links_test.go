package release

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// A driver costs every user its size, and its name can clash with that of the user's own.
func TestOnlyThePackagesThatNeedThemLinkGormAdapterAndDrivers(t *testing.T) {
	withGormAdapter := []string{"adapter/fromgorm", "examples/casbin"}
	openDatabases := append([]string{"sekishotest", "cmd/", "examples/"}, withGormAdapter...)
	mayLink := map[string][]string{
		"github.com/casbin/gorm-adapter":  withGormAdapter,
		"github.com/microsoft/go-mssqldb": withGormAdapter,
		"github.com/jackc/pgx":            openDatabases,
		"github.com/glebarez/":            openDatabases,
		"modernc.org/":                    openDatabases,
	}
	list := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...")
	list.Dir = root
	output, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	for module, allowed := range mayLink {
		linked := false
		for line := range strings.Lines(string(output)) {
			name, dependencies, _ := strings.Cut(line, " ")
			if strings.Contains(name, "/internal/") || !strings.Contains(dependencies, module) {
				continue
			}
			linked = true
			if !slices.ContainsFunc(allowed, func(path string) bool { return strings.Contains(name, "/sekisho/"+path) }) {
				t.Errorf("%s links %s", name, module)
			}
		}
		if !linked {
			t.Errorf("nothing links %s: is that still its name?", module)
		}
	}
}
