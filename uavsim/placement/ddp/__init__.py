"""`ddp`: the paper's Algorithm 1, and the balanced k-means that it rests on."""
