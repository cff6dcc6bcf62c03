// Package version tells which build of Sekisho is running.
package version

import (
	"cmp"
	"runtime/debug"
)

// String returns the module's version, or else the commit, and the Go version:
// "v0.1.0 (go1.26.0)".
func String() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "unknown"
	}
	return describe(info)
}

func describe(info *debug.BuildInfo) string {
	const module = "github.com/sekisho-go/sekisho"
	version := ""
	if info.Main.Path == module {
		version = cmp.Or(released(info.Main), commit(info.Settings))
	}
	// Under a go.mod's "tool" line, the main module can be the user's.
	for _, dep := range info.Deps {
		if dep.Path == module {
			version = released(*dep)
		}
	}
	return cmp.Or(version, "devel") + " (" + info.GoVersion + ")"
}

func released(m debug.Module) string {
	if m.Replace != nil {
		m = *m.Replace
	}
	if m.Version == "(devel)" {
		return ""
	}
	return m.Version
}

func commit(settings []debug.BuildSetting) string {
	var hash, dirty string
	for _, setting := range settings {
		switch {
		case setting.Key == "vcs.revision":
			hash = setting.Value[:min(len(setting.Value), 12)]
		case setting.Key == "vcs.modified" && setting.Value == "true":
			dirty = "+dirty"
		}
	}
	if hash == "" {
		return ""
	}
	return "devel-" + hash + dirty
}
