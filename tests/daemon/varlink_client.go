// Calls the service through the Varlink project's own Go library, and prints what it learns.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/varlink/go/varlink"
	"github.com/varlink/go/varlink/idl"
)

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func introspect(ctx context.Context, service *varlink.Connection) {
	var product string
	var names []string
	must(service.GetInfo(ctx, nil, &product, nil, nil, &names))
	fmt.Println("product", product)
	for _, name := range names {
		text, err := service.GetInterfaceDescription(ctx, name)
		must(err)
		parsed, err := idl.New(text)
		must(err)
		for _, method := range parsed.Methods {
			fmt.Println(parsed.Name + "." + method.Name)
		}
	}
}

func capture(ctx context.Context, service *varlink.Connection) {
	receive, err := service.Send(ctx, "org.handspan.reader.Capture", nil, varlink.More)
	must(err)
	for {
		var reply struct {
			Hint   string
			Record []byte
		}
		flags, err := receive(ctx, &reply)
		must(err)
		if flags&varlink.Continues == 0 {
			fmt.Printf("record %x\n", reply.Record[:2])
			return
		}
		fmt.Println("hint", reply.Hint)
	}
}

func main() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	service, err := varlink.NewConnection(ctx, "unix:"+os.Args[1])
	must(err)
	introspect(ctx, service)
	capture(ctx, service)
	err = service.Call(ctx, "org.handspan.reader.Capture", map[string]int{"fcc": 5}, nil)
	fmt.Println("refused", err.(*varlink.InvalidParameter).Parameter)
}
