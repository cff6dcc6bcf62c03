package release

import (
	"os/exec"
	"strings"
	"testing"
)

func TestTheNetHTTPPackagesLinkNoRouter(t *testing.T) {
	list := exec.CommandContext(t.Context(), "go", "list", "-deps", "./httpguard", "./authzen/httpauthzen", "./admin/httpadmin")
	list.Dir = root
	linked, err := list.CombinedOutput()
	if err != nil || !strings.Contains(string(linked), "internal/rules") {
		t.Fatalf("%v: %s", err, linked)
	}
	for name := range strings.FieldsSeq(string(linked)) {
		if strings.Contains(name, "gin-gonic") || strings.Contains(name, "gin-contrib") || strings.Contains(name, "go-chi") {
			t.Errorf("they link %s", name)
		}
	}
}
