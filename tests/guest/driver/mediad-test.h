/* SPDX-License-Identifier: MIT OR GPL-2.0 */
/* A virtual camera board for testing mediad. README.md is its specification. */
#ifndef MEDIAD_TEST_H
#define MEDIAD_TEST_H

#include <linux/rwsem.h>
#include <linux/wait.h>
#include <linux/workqueue.h>
#include <media/media-device.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-subdev.h>

#define MT_NAME			"mediad-test"
#define MT_MIN_SIZE		16
#define MT_MAX_SIZE		4096
#define MT_MAX_PADS		5
#define MT_MAX_IOCTLS		128

enum mt_id {
	MT_SENSOR_A,
	MT_SENSOR_B,
	MT_LENS,
	MT_HDMI,
	MT_DECODER,
	MT_MUX,
	MT_SCALER,
	MT_BRIDGE,
	MT_NUM_SUBDEVS,

	MT_CAPTURE_0 = MT_NUM_SUBDEVS,
	MT_CAPTURE_1,
	MT_CAPTURE_SCALED,
	MT_CAPTURE_FIXED,
	MT_NUM_ENTITIES,
};

/* A set of ioctl numbers. */
struct mt_ioctl_set {
	unsigned int count;
	u32 cmds[MT_MAX_IOCTLS];
};

/* Each field is the debugfs file of the same name. */
struct mt_knobs {
	spinlock_t lock;	/* counters, fail_nth and the sets */
	wait_queue_head_t delay_wait;

	u32 calls, sets, in_flight, max_in_flight;
	u32 delay_ms, delay_ioctl;
	u32 fail_nth, fail_ioctl, fail_errno, fail_forever;
	u32 media_version, client_caps, old_routing, endless;
	struct mt_ioctl_set refuse, succeeded;
};

struct mt_board {
	struct media_device mdev;
	struct v4l2_device v4l2_dev;	/* its reference count is the board's */
	struct media_entity *entities[MT_NUM_ENTITIES];
	unsigned int i2c_bus;
	bool odd_names;

	struct mutex late_lock;		/* entities and nodes added after probe */
	struct delayed_work late_nodes;

	struct rw_semaphore gate;	/* see intercept.c */
	bool gone;

	struct dentry *debugfs;
	struct mt_knobs knobs;
};

/* The first member of each sub-device's own structure. */
struct mt_subdev {
	struct v4l2_subdev sd;
	struct media_pad pads[MT_MAX_PADS];	/* sinks first */
	struct v4l2_ctrl_handler ctrls;		/* its lock is the state lock too */
	char long_name[65];			/* for a name that sd.name cannot hold */
};

struct mt_subdev_type {
	size_t size;
	u32 function;
	u32 flags;
	unsigned int sinks, sources;
	const struct v4l2_subdev_ops *ops;
	/* Without init_state(), the sub-device has no active state. */
	struct v4l2_subdev_internal_ops internal_ops;
};

static inline struct mt_board *mt_board_of(struct v4l2_device *v4l2_dev)
{
	return container_of(v4l2_dev, struct mt_board, v4l2_dev);
}

static inline struct mt_subdev *mt_subdev_of(struct media_entity *entity)
{
	return container_of(entity, struct mt_subdev, sd.entity);
}

/* board.c */
int mt_board_complete(struct mt_board *board);
void mt_board_streaming_changed(struct mt_board *board);

/* subdev.c */
extern const struct v4l2_subdev_core_ops mt_control_event_ops;
extern const struct v4l2_subdev_core_ops mt_source_event_ops;

__printf(2, 3)
void *mt_subdev_alloc(const struct mt_subdev_type *type, const char *name, ...);
int mt_subdev_add(struct mt_board *board, enum mt_id id, struct mt_subdev *subdev);
void mt_subdev_free(struct mt_subdev *subdev);
bool mt_subdev_busy(struct v4l2_subdev *sd, u32 which, u32 pad);
void mt_subdev_source_changed(struct v4l2_subdev *sd);

/* formats.c */
struct mt_codes {
	const u32 *list;
	unsigned int count;
};

#define MT_CODES(array) { array, ARRAY_SIZE(array) }

extern const struct v4l2_mbus_framefmt mt_default_format;
extern const struct mt_codes mt_known_codes;

u32 mt_pick_code(const struct mt_codes *codes, u32 code);
int mt_enum_code(const struct mt_codes *codes, struct v4l2_subdev_mbus_code_enum *code);
int mt_enum_size_range(const struct mt_codes *codes, struct v4l2_subdev_frame_size_enum *fse,
		       u32 min_size, u32 max_width, u32 max_height);
int mt_enum_only_code(const struct v4l2_mbus_framefmt *fmt,
		      struct v4l2_subdev_mbus_code_enum *code);
int mt_enum_only_size(const struct v4l2_mbus_framefmt *fmt,
		      struct v4l2_subdev_frame_size_enum *fse);
void mt_take_colorimetry(struct v4l2_mbus_framefmt *fmt, const struct v4l2_mbus_framefmt *wish);
u32 mt_pick_field(u32 field);
int mt_bayer_order(u32 code);
u32 mt_bayer_with_order(u32 code, unsigned int order);

/* One file for each kind of entity. */
int mt_sensor_add(struct mt_board *board, enum mt_id id);
void mt_sensor_streaming_changed(struct mt_subdev *subdev);
void mt_test_controls_add(struct v4l2_ctrl_handler *ctrls);
int mt_lens_add(struct mt_board *board, enum mt_id id);
int mt_hdmi_add(struct mt_board *board, enum mt_id id);
int mt_decoder_add(struct mt_board *board, enum mt_id id);
int mt_mux_add(struct mt_board *board, enum mt_id id);
int mt_scaler_add(struct mt_board *board, enum mt_id id);
int mt_bridge_add(struct mt_board *board, enum mt_id id);
int mt_capture_add(struct mt_board *board, enum mt_id id);
void mt_capture_stop(struct media_entity *entity);
void mt_capture_unregister(struct media_entity *entity);

/* knobs.c */
void mt_knobs_init(struct mt_board *board);
bool mt_ioctl_set_has(const struct mt_ioctl_set *set, u32 cmd);
bool mt_ioctl_set_add(struct mt_ioctl_set *set, u32 cmd);

/* intercept.c */
struct mt_call {
	struct mt_board *board;
	struct file *file;
	struct v4l2_subdev_fh *subdev_fh;	/* NULL on other nodes */
	unsigned int cmd;
	void __user *arg;
	long (*core_ioctl)(struct file *file, unsigned int cmd, unsigned long arg);
};

void mt_intercept_media_node(struct mt_board *board);
void mt_intercept_subdev_node(struct video_device *vdev);
long mt_video_ioctl(struct file *file, unsigned int cmd, unsigned long arg);
void mt_close_gate(struct mt_board *board);
void mt_unregister_media_node(struct mt_board *board);

/* quirks.c */
struct mt_old_routing {
	__u32 which;
	__u32 num_routes;
	__u64 routes;
	__u32 reserved[6];
};

#define MT_OLD_G_ROUTING _IOWR('V', 38, struct mt_old_routing)
#define MT_OLD_S_ROUTING _IOWR('V', 39, struct mt_old_routing)

long mt_run_with_quirks(const struct mt_call *call);

#endif
