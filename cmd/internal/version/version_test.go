package version

import (
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
)

func TestVersionComesFromHoweverTheProgramWasBuilt(t *testing.T) {
	const module = "github.com/sekisho-go/sekisho"
	checkout := []debug.BuildSetting{{Key: "vcs.revision", Value: "0123456789abcdef"}, {Key: "vcs.modified", Value: "true"}}
	host := debug.Module{Path: "example.com/shop", Version: "v9.0.0"}
	for want, info := range map[string]debug.BuildInfo{
		"v0.1.0":                   {Main: debug.Module{Path: module, Version: "v0.1.0"}, Settings: checkout},
		"devel-0123456789ab+dirty": {Main: debug.Module{Path: module, Version: "(devel)"}, Settings: checkout},
		"v0.2.0":                   {Main: host, Deps: []*debug.Module{{Path: module, Version: "v0.2.0"}}},
		"devel": {Main: host, Settings: checkout, Deps: []*debug.Module{
			{Path: module, Version: "v0.2.0", Replace: &debug.Module{Path: "../sekisho", Version: "(devel)"}},
		}},
	} {
		info.GoVersion = "go1.26.0"
		if got := describe(&info); got != want+" (go1.26.0)" {
			t.Errorf("got %q, want %s", got, want)
		}
	}
	if got := String(); !strings.Contains(got, runtime.Version()) {
		t.Errorf("String() = %q, without the Go version", got)
	}
}
