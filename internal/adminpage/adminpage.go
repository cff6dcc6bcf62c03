// Package adminpage serves the policy editor's web page: one HTML shell, and
// scripts that fill it from the JSON API beside it. Every address in them is
// relative, so the page works under any prefix.
package adminpage

import (
	"embed"
	"fmt"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/middleware"
)

//go:embed templates static messages
var files embed.FS

// Trusted Types make the browser refuse innerHTML and its kin, so a title cannot become markup even by mistake.
const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// Mount serves the page at the root of routes. It expects the API at api/.
func Mount(routes *middleware.Routes, guard *middleware.Guard) error {
	static, err := loadAssets()
	if err != nil {
		return fmt.Errorf("reading the policy page's files: %w", err)
	}
	s, err := newShell(guard, static)
	if err != nil {
		return fmt.Errorf("rendering the policy page: %w", err)
	}
	// Neither holds any of the policy: the API authorizes all that the page shows.
	routes.GET("/", middleware.Public(), harden, s.serve)
	routes.GET(assetFolder+"/*file", middleware.Public(), harden, static.serve)
	return nil
}

func harden(c *gin.Context) {
	c.Header("Content-Security-Policy", contentSecurityPolicy)
	c.Header("X-Frame-Options", "DENY")
	c.Header("X-Content-Type-Options", "nosniff")
	c.Header("Referrer-Policy", "same-origin")
}
