// Package adminpage serves the policy editor's web page: one HTML shell, and
// scripts that fill it from the JSON API beside it. Every address in them is
// relative, so the page works under any prefix. There is no build step.
// Package language says how to add a message.
//
// # Tests
//
// The tests need chromium or google-chrome on the PATH. They check each view with axe-core,
// which .ci/run installs along with a Japanese font.
// Under the race detector they skip axe-core, and try each language at one size only.
//
// # Screenshots
//
// To retake the picture in the docs, or to take one of every view, run these at the repository's root:
//
//	go test ./admin/internal/adminpage -run TestScreenshot -screenshot "$PWD/docs/admin.png"
//	go test ./admin/internal/adminpage -gallery /path/to/a/folder
package adminpage

import (
	"embed"
	"fmt"
	"net/http"

	"github.com/sekisho-go/sekisho/internal/rules"
)

//go:embed templates static messages
var files embed.FS

// Trusted Types make the browser refuse innerHTML and its kin, so a title cannot become markup even by mistake.
const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// Routes serve the page at /. It expects the API at /api/.
func Routes(guard *rules.Guard) ([]rules.Route, error) {
	static, err := loadAssets()
	if err != nil {
		return nil, fmt.Errorf("reading the policy page's files: %w", err)
	}
	s, err := newShell(guard, static)
	if err != nil {
		return nil, fmt.Errorf("rendering the policy page: %w", err)
	}
	// Neither holds any of the policy: the API authorizes all that the page shows.
	return []rules.Route{
		{Method: http.MethodGet, Path: "/", Before: harden, Rule: rules.Public(), Serve: s.serve},
		{Method: http.MethodGet, Path: "/" + assetFolder + "/{file...}", Before: harden, Rule: rules.Public(), Serve: static.serve},
	}, nil
}

func harden(x rules.Exchange) {
	header := x.Response().Header()
	header.Set("Content-Security-Policy", contentSecurityPolicy)
	header.Set("X-Frame-Options", "DENY")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "same-origin")
}
