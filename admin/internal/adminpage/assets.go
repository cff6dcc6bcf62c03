package adminpage

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// assetFolder is not "assets" or "static", which a host that mounts the page at its root may have taken.
const assetFolder = "policy-page"

type asset struct {
	content           []byte
	contentType, etag string
}

// assets holds the scripts, styles and images by their paths, such as "/js/main.js".
type assets map[string]asset

func loadAssets() (assets, error) {
	// Not from the mime package: it asks the system, and some Windows machines call a script plain text.
	contentTypes := map[string]string{
		".css": "text/css; charset=utf-8",
		".js":  "text/javascript; charset=utf-8",
		".svg": "image/svg+xml",
	}
	loaded := assets{}
	err := fs.WalkDir(files, "static", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := files.ReadFile(name)
		if contentType, ok := contentTypes[path.Ext(name)]; ok {
			loaded[strings.TrimPrefix(name, "static")] = asset{content, contentType, fmt.Sprintf(`"%.12x"`, sha256.Sum256(content))}
		}
		return err
	})
	return loaded, err
}

func (a assets) named(extension string) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(a)), func(name string) bool { return path.Ext(name) != extension })
}

func (a assets) serve(x rules.Exchange) {
	name, _ := x.Param("file") // empty if it is ambiguous, and so not found
	file, ok := a["/"+strings.TrimPrefix(name, "/")]
	if !ok {
		x.Response().WriteHeader(http.StatusNotFound)
		return
	}
	// Browsers ask each time, so that an upgrade never mixes old modules with new.
	x.Response().Header().Set("Cache-Control", "no-cache")
	x.Response().Header().Set("Content-Type", file.contentType)
	x.Response().Header().Set("ETag", file.etag)
	http.ServeContent(x.Response(), x.Request(), "", time.Time{}, bytes.NewReader(file.content))
}
