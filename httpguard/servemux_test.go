package httpguard_test

import (
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/httpguard"
)

// This setting, read at start-up, has ServeMux keep its routes elsewhere, as a later Go might.
const otherLayout = "httpmuxgo121=1"

func TestAServeMuxThatCannotBeReadFailsTheAudit(t *testing.T) {
	if os.Getenv("GODEBUG") != otherLayout {
		again := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
		again.Env = append(os.Environ(), "GODEBUG="+otherLayout)
		if output, err := again.CombinedOutput(); err != nil || !strings.Contains(string(output), "--- PASS") {
			t.Errorf("%v: %s", err, output)
		}
		return
	}
	inner, outer := http.NewServeMux(), httpguard.New(nil, nil, httpguard.Config{}).NewMux()
	inner.Handle("/forgotten", http.NotFoundHandler())
	outer.Handle("/", httpguard.Public(), inner)
	for _, mux := range []http.Handler{inner, outer} {
		if err := httpguard.Audit(mux); err == nil || !strings.Contains(err.Error(), "cannot be read") {
			t.Errorf("%T: got %v", mux, err)
		}
	}
}
