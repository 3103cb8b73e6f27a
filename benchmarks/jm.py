"""What the reference encoder JM 19.0 gave with its Baseline configuration and its fast full search."""

QPS = (22, 27, 32, 37)
# By the clip and its number of frames. For each QP: kbit/s at 30 frames a second, and the mean luma PSNR.
JM_FULL_SEARCH = {
    ("foreman_176x144_10f.yuv", 10): [(548.64, 41.128), (301.54, 37.355), (169.8, 33.883), (97.56, 30.575)],
    ("tennis_sif_352x240_10f.yuv", 10): [(3048.26, 40.415), (1235.11, 35.524), (463.2, 31.746), (194.11, 29.351)],
    ("carphone_qcif_hq.mp4", 20): [(303.52, 42.183), (145.58, 38.188), (70.1, 34.626), (38.69, 31.474)],
}
