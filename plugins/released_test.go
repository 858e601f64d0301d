package plugins_test

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// releasedSet is what protoc -o makes of the first released plugin.proto. Never regenerate it.
//
//go:embed testdata/released.protoset
var releasedSet []byte

func releasedMessages() (protoreflect.MessageDescriptors, error) {
	var set descriptorpb.FileDescriptorSet
	if err := proto.Unmarshal(releasedSet, &set); err != nil {
		return nil, err
	}
	file, err := protodesc.NewFile(set.File[0], nil)
	if err != nil {
		return nil, err
	}
	return file.Messages(), nil
}

func TestProtocolOnlyGrows(t *testing.T) {
	released, err := releasedMessages()
	modeltest.Must(t, err)
	current := (&protocol.Empty{}).ProtoReflect().Descriptor().ParentFile().Messages()
	for i := range released.Len() {
		message := released.Get(i)
		kept := current.ByName(message.Name())
		if kept == nil {
			t.Fatalf("the message %s is gone", message.Name())
		}
		for j := range message.Fields().Len() {
			field := message.Fields().Get(j)
			if got := kept.Fields().ByNumber(field.Number()); got == nil || !proto.Equal(protodesc.ToFieldDescriptorProto(got), protodesc.ToFieldDescriptorProto(field)) {
				t.Errorf("the field %s has changed", field.FullName())
			}
		}
	}
}

// released is a plugin that can read and write only the released messages. It has a
// standard normal node, "old", and a Metropolis move on a scalar, "oldwalk".
type released struct {
	raw
	messages protoreflect.MessageDescriptors
}

func (r released) Describe(ctx context.Context, request *protocol.DescribeRequest) (*protocol.Description, error) {
	_, err := r.raw.Describe(ctx, request)
	return &protocol.Description{Nodes: []*protocol.Type{{Name: "old"}}, Moves: []*protocol.Type{{Name: "oldwalk"}}}, err
}

// strip drops every field that the release did not have.
func (r released) strip(m proto.Message) error {
	old := dynamicpb.NewMessage(r.messages.ByName(m.ProtoReflect().Descriptor().Name()))
	full, errFull := proto.Marshal(m)
	errOld := proto.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(full, old)
	stripped, errStripped := proto.Marshal(old)
	return errors.Join(errFull, errOld, errStripped, proto.Unmarshal(stripped, m))
}

func (r released) Session(stream protocol.Plugin_SessionServer) error {
	var x, from, before float64
	var rng *rand.Rand
	proposed := false
	set := func(to float64) []*protocol.Change {
		x = to
		return []*protocol.Change{{Change: &protocol.Change_Set{Set: &protocol.Element{Number: x}}}}
	}
	density := &protocol.PluginMessage_Density{Density: &protocol.DensityQuery{Prior: true, Likelihood: true}}
	for {
		in, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := r.strip(in); err != nil {
			return err
		}
		for _, value := range in.Values {
			if value.Node != 0 {
				return fmt.Errorf("got the value of the node %d, unasked", value.Node)
			}
			x = value.Numbers[0]
		}
		reply := &protocol.Reply{}
		out := &protocol.PluginMessage{Body: &protocol.PluginMessage_Reply{Reply: reply}}
		switch body := in.Body.(type) {
		case *protocol.HostMessage_NewNode:
			reply.Node = &protocol.Node{}
			out.Changes = []*protocol.Change{{Change: &protocol.Change_Value{Value: &protocol.Value{Numbers: []float64{0}}}}}
		case *protocol.HostMessage_Inspect:
			reply.LogDensity = new(-x*x/2 - math.Log(2*math.Pi)/2)
		case *protocol.HostMessage_NewMove:
			reply.Move = &protocol.Move{}
		case *protocol.HostMessage_Step:
			rng, from, proposed, out.Body = rand.New(rand.NewPCG(body.Step.High, body.Step.Low)), x, false, density
		case *protocol.HostMessage_Answer:
			if logDensity := body.Answer.LogPrior + body.Answer.LogLikelihood; !proposed {
				before, proposed, out.Changes, out.Body = logDensity, true, set(x+1.7*rng.NormFloat64()), density
			} else if -rng.ExpFloat64() > logDensity-before {
				out.Changes = set(from)
			}
		default:
			reply.Failure = &protocol.Failure{Kind: protocol.Failure_UNSUPPORTED}
		}
		if err := errors.Join(r.strip(out), stream.Send(out)); err != nil {
			return err
		}
	}
}

func TestReleasedPluginStillWorks(t *testing.T) {
	const nodes = "[plugins.nodes]\n[nodes.x]\ntype = 'old'\n[nodes.y]\ntype = 'regression'\nmean = 'x'\nobserved = [2]\n"
	_, err := compile(t, table("released")+nodes+"[nodes.z]\ntype = 'old'\n[[moves]]\ntype = 'oldwalk'\ntargets = ['x', 'z']\n")
	mentions(t, err, "takes one target")
	_, err = compile(t, table("released")+"[run]\npredict = ['x']\n"+nodes)
	mentions(t, err, "not an observed node that can score")
	model, err := compile(t, table("released")+"[run]\nwarmup = 50\n"+nodes+"[[moves]]\ntype = 'oldwalk'\ntarget = 'x'\n")
	modeltest.Must(t, err)
	modeltest.Moments(t, model, 3000, map[string]float64{"x": 1, "x²": 1.5}, nil) // x is N(1, 1/2)
}
